"""Reading and changing XPlanGML."""
