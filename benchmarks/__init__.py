"""Speed, memory and quality targets. Run each as `python -m benchmarks.NAME`."""
