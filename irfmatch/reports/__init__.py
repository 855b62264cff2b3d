"""Everything that is written or loaded: folders, pages and tables. Nothing here computes."""
