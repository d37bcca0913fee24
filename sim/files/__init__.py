"""Reading webs and models, and writing tables."""
