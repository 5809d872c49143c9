from playwright.sync_api import expect

# The limit only guards against hanging, so it must be ample on a busy machine.
expect.set_options(timeout=30_000)
