"""Circuit simulators, each run in a child process with a time limit."""
