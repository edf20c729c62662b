"""report.html: one file that needs no network. Its parts are in `templates/` and `assets/`."""
