"""irkit in napari. The plugin holds no physics: it edits a study and calls the library."""
