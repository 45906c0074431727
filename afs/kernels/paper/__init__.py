"""The paper's algorithms. docs/algorithms.md maps its sections to these files."""
