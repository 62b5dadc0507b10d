"""Getting back all that a damaged file still holds: survey, then plan, then salvage."""
