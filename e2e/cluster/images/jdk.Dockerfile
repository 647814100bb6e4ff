# The machine's own JDK, in place of the JDK image that the project's Dockerfile would pull.
ARG BASE_IMAGE
FROM ${BASE_IMAGE}
COPY . /opt/jdk
ENV PATH=/opt/jdk/bin:/usr/sbin:/usr/bin:/sbin:/bin
