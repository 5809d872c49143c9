import logging
import re

# Passwords in addresses, and the long random parts of invitation and password-reset links.
SECRETS = (
    re.compile(r"(://[^/:@\s]*:)[^@\s]+(?=@)"),
    re.compile(r"(/(?:accounts|invitations)/(?:[\w-]{1,19}/)*)[\w:=-]{20,}"),
)


class RedactingFormatter(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        for secret in SECRETS:
            text = secret.sub(r"\1[hidden]", text)
        return text
