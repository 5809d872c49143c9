"""With no environment at all, npidb runs on SQLite in the user's data folder."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import platformdirs
from csp.constants import NONE, SELF, UNSAFE_INLINE
from django.conf import global_settings
from django.core.exceptions import ImproperlyConfigured

from npidb import environment as env
from npidb.environment import setting

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries templates and static files inside the package; a checkout has them beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

NPIDB_HOME = (
    setting("NPIDB_HOME", Path, platformdirs.user_data_path("npidb")).expanduser().resolve()
)
# Giving the public address turns on the team-server set-up, behind a proxy that speaks HTTPS.
_public = setting("NPIDB_URL", env.public_address, None)
PUBLIC_URL = f"https://{_public.netloc}" if _public else ""
DEBUG = setting("NPIDB_DEBUG", env.boolean, False)
SECRET_KEY = setting("NPIDB_SECRET_KEY", env.secret, "")
if PUBLIC_URL and not SECRET_KEY:
    raise ImproperlyConfigured("NPIDB_SECRET_KEY: a server with NPIDB_URL needs one.")
if PUBLIC_URL and DEBUG:
    raise ImproperlyConfigured("NPIDB_DEBUG: a server with NPIDB_URL must not show tracebacks.")
try:
    NPIDB_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
    SECRET_KEY = SECRET_KEY or env.stored_secret(NPIDB_HOME / "secret-key")
except OSError as error:
    raise ImproperlyConfigured(f"NPIDB_HOME: cannot use {NPIDB_HOME}: {error.strerror}.") from None

ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
if _public:
    ALLOWED_HOSTS.append(str(_public.hostname))
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
    CSRF_COOKIE_SECURE = SESSION_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "npidb",
    "api",
    "modelling",
    "curation",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "knox",
    "rest_framework",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "curation.middleware.RefusalMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "npidb.urls"
WSGI_APPLICATION = "npidb.wsgi.application"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"

# Pages

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["curation.templatetags.npidb", "django.templatetags.static"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "npidb.navigation.navigation",
            ],
        },
    }
]
FORM_RENDERER = "curation.views.rendering.FormRenderer"
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
# Served from where they are installed, so that no deployment needs `collectstatic`.
WHITENOISE_USE_FINDERS = True

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "script-src": [SELF],
        "style-src": [SELF, UNSAFE_INLINE],
        "img-src": [SELF, "data:"],
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}

# Accounts

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "study_list"
LOGOUT_REDIRECT_URL = "login"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = 0.25  # Hours.
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
AXES_CLIENT_IP_CALLABLE = "npidb.clients.client_address"
AXES_VERBOSE = False

_mail: dict[str, Any] = setting("NPIDB_EMAIL_URL", env.mail_server, {})
EMAIL_HOST = _mail.get("EMAIL_HOST") or ""
EMAIL_PORT = _mail.get("EMAIL_PORT") or 25
EMAIL_HOST_USER = _mail.get("EMAIL_HOST_USER") or ""
EMAIL_HOST_PASSWORD = _mail.get("EMAIL_HOST_PASSWORD") or ""
EMAIL_USE_TLS = _mail.get("EMAIL_USE_TLS", False)
EMAIL_USE_SSL = _mail.get("EMAIL_USE_SSL", False)
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = setting(
    "NPIDB_EMAIL_FROM", str, f"npidb@{_public.hostname if _public else 'localhost'}"
)

# The API

_api_rate = setting("NPIDB_API_REQUESTS_PER_MINUTE", env.positive_number, 1200.0)
KNOX_TOKEN_MODEL = "api.Token"
REST_KNOX = {"TOKEN_MODEL": KNOX_TOKEN_MODEL}
MIGRATION_MODULES = {"knox": None}  # They would make a table for the model that ours replaces.
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["api.authentication.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "api.schema.Schema",
    "DEFAULT_THROTTLE_CLASSES": ["rest_framework.throttling.UserRateThrottle"],
    "DEFAULT_THROTTLE_RATES": {"user": f"{_api_rate:.0f}/minute"},
    "EXCEPTION_HANDLER": "api.errors.handle",
    "NUM_PROXIES": 1 if PUBLIC_URL else 0,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "npidb",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "POSTPROCESSING_HOOKS": [],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

# Storage

_database = setting(
    "DATABASE_URL",
    env.database,
    {"ENGINE": "django.db.backends.sqlite3", "NAME": NPIDB_HOME / "npidb.sqlite3"},
)
EMBEDDED_DATABASE = _database.get("ENGINE") == "django.db.backends.sqlite3"
if EMBEDDED_DATABASE:
    _database["OPTIONS"] = {
        "init_command": "PRAGMA journal_mode=WAL",
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
    }
DATABASES = {"default": _database | {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}}
MEDIA_ROOT = NPIDB_HOME / "files"
if _bucket := setting("NPIDB_S3_BUCKET", str, ""):
    if find_spec("storages") is None:
        raise ImproperlyConfigured("NPIDB_S3_BUCKET: install npidb with its `server` extra.")
    _s3 = {
        "bucket_name": _bucket,
        "endpoint_url": setting("NPIDB_S3_ENDPOINT", env.web_address, None),
        "file_overwrite": False,
    }
    STORAGES = global_settings.STORAGES | {
        "default": {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": _s3}
    }

# Background work

CELERY_BROKER_URL = setting(
    "CELERY_BROKER_URL", env.broker, f"sqla+sqlite:///{NPIDB_HOME}/broker.sqlite3"
)
CELERY_BROKER_TRANSPORT_OPTIONS = (
    {"connect_args": {"timeout": 30}}
    if CELERY_BROKER_URL.startswith("sqla")
    else {
        "global_keyprefix": setting("NPIDB_BROKER_PREFIX", str, "npidb:"),
        "socket_connect_timeout": 1,
        "max_retries": 0,
    }
)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_DEFAULT_QUEUE = "default"
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
HEARTBEAT_SECONDS = setting("NPIDB_HEARTBEAT_SECONDS", env.positive_number, 5.0)

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "npidb.logs.RedactingFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        **{
            name: {"level": setting("NPIDB_LOG_LEVEL", env.log_level, "WARNING")}
            for name in ("api", "celery.app.trace", "curation", "modelling", "npidb")
        },
        "django": {"level": "WARNING"},
        "waitress.queue": {"level": "ERROR"},
    },
}
