FROM python:3.11-slim-bookworm

# "server", or "server,gpu" for a fit worker with CUDA JAX.
ARG EXTRAS=server
ENV NPIDB_HOME=/var/lib/npidb PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1

COPY requirements.txt /src/
RUN pip install --requirement /src/requirements.txt
COPY . /src
RUN pip install --constraint /src/requirements.txt "/src[$EXTRAS]" \
    && useradd --system --uid 10001 --home-dir "$NPIDB_HOME" npidb \
    && install --directory --owner npidb "$NPIDB_HOME" "$NPIDB_HOME/files"

USER npidb
WORKDIR /var/lib/npidb
EXPOSE 8000
