FROM python:3.11-slim-bookworm

ENV PYTHONUNBUFFERED=1 \
    CITYPLANNER_DATA_DIR=/data \
    CITYPLANNER_COMPILE_AHEAD=0 \
    NUMBA_CACHE_DIR=/home/cityplanner/kernels

# osmium's wheel links to it, and the slim image has none. Debian drops old versions, so a pin would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/*

COPY . /source
RUN pip install --no-cache-dir --constraint /source/requirements.lock "/source[s3]" \
    && useradd --create-home --uid 10001 cityplanner \
    && install --directory --owner cityplanner /data

USER 10001
WORKDIR /home/cityplanner
RUN ["cityplanner", "compile"]

VOLUME /data
EXPOSE 8000
CMD ["cityplanner", "serve", "--host", "0.0.0.0"]
