ARG BASE_IMAGE=docker.io/library/debian:bookworm-slim
FROM ${BASE_IMAGE}
RUN apt-get update && apt-get install -y --no-install-recommends fio sqlite3 && apt-get clean && rm -rf /var/lib/apt/lists/*
