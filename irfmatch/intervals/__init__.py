"""How uncertain a matching estimate is."""
