"""Results to one format-neutral view, and that view to HTML, LaTeX and Markdown."""
