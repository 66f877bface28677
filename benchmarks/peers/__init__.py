"""What a user would write without gistools. Each module is a script that imports nothing of the product."""
