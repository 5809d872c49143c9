from tests.fixtures.fits import *  # noqa: F403
