FROM python:3.11-slim AS build
# Add s3 to keep jobs in a bucket: --build-arg EXTRAS=celery,s3
ARG EXTRAS=celery
WORKDIR /src
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY samples/score.png samples/
COPY core core
COPY app app
# The service can't write beside its code, so the bytecode is compiled here.
RUN python -m venv --without-pip /opt/staffline \
    && pip --python /opt/staffline/bin/python install --no-cache-dir --compile -c constraints.txt ".[${EXTRAS}]"

FROM python:3.11-slim
RUN groupadd --gid 10001 staffline \
    && useradd --uid 10001 --gid 10001 --no-create-home --shell /usr/sbin/nologin staffline \
    && install -d -o staffline -g staffline /data /var/cache/staffline
COPY --from=build /opt/staffline /opt/staffline
ENV PATH=/opt/staffline/bin:$PATH \
    NUMBA_CACHE_DIR=/var/cache/staffline \
    STAFFLINE_DATA_DIR=/data \
    STAFFLINE_HOST=0.0.0.0 \
    STAFFLINE_PORT=8000
USER 10001:10001
VOLUME /data
EXPOSE 8000
# The first start compiles the kernels for this CPU. A volume on NUMBA_CACHE_DIR keeps them.
HEALTHCHECK --interval=15s --timeout=5s --start-period=180s CMD ["python", "-c", \
    "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.environ['STAFFLINE_PORT'])); \
c.request('GET', '/readyz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["staffline"]
CMD ["serve"]
