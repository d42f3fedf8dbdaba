"""Pictures of hierarchies and of small graphs."""
