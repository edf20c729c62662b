"""Predictive-reactive rescheduling, after Shen and Yao (2015)."""
