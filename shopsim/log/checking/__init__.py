"""Whether events could have happened on the floor. It shares no rule's code with the floor."""
