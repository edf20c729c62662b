"""Order tables and production logs, as people save them."""
