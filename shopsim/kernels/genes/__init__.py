"""Making and varying the genes that encode plans."""
