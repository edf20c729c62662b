"""One wearing machine with controllable times, after Wang, Liu, Wang and Jin (2015)."""
