FROM scratch
COPY busybox /
ENTRYPOINT ["/busybox", "sleep", "inf"]
