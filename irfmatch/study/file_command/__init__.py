"""What the estimation command of a .mod file asks for, as the keys of a study."""
