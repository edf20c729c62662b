"""Plans that shopsim wrote earlier."""
