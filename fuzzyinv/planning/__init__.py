"""Users' tables in, plans out."""
