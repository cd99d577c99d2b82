"""Pictures. matplotlib and pyvista are optional, and are imported when one is drawn."""
