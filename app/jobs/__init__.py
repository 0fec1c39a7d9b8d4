"""Jobs: many pages, stored, and run a page at a time.

The store is the only truth about a job. `intake` turns uploads into pages, and `keeper` hands each unfinished
job to an engine: `local` for the service's pool, or `broker` for Celery. Both call `runner` for every page.
Whatever a crash makes an engine forget, the keeper finds in the store and hands over again.
"""
