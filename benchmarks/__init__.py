"""Speed and accuracy, each as a ratio measured in one run: python -m benchmarks.<name>."""
