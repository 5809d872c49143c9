import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "npidb.settings")

application = get_wsgi_application()

# Import every view now, not during someone's first request, and spare all that from the collector.
get_resolver().check()
gc.freeze()
