"""A document as blocks, and those as PDF, DOCX and XLSX. It knows nothing of noise."""
