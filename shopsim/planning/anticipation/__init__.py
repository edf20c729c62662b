"""Plans that leave room for the jobs and failures that are still to come."""
