# Debian's Prometheus without its web pages, and what prometheus.yaml needs to find pods.
ARG BASE_IMAGE=docker.io/library/debian:bookworm-slim
FROM ${BASE_IMAGE}
RUN apt-get update && apt-get install -y --no-install-recommends curl jq \
    && cd /tmp && apt-get download prometheus && dpkg --fsys-tarfile prometheus_*.deb | tar -xC / ./usr/bin/prometheus \
    && apt-get clean && rm -rf /tmp/* /var/lib/apt/lists/*
ENTRYPOINT ["prometheus"]
