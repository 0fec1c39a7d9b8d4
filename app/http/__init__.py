"""HTTP matters that all routes share: errors, keys, uploads, and what is noted of each request."""
