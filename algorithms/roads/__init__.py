"""Roads and car parks as sources, for RLS-19 and RLS-90 alike."""
