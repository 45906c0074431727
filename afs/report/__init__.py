"""The sentences and figures of the notebooks. They serve the report, and are no public interface."""
