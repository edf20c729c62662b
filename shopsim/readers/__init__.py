"""Users' tables, logs and instance files, turned into scenario documents."""
