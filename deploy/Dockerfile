# Build from the top of the checkout: docker build -f deploy/Dockerfile .
FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/wavebasin \
    && /opt/wavebasin/bin/pip install --no-cache-dir -c /source/constraints.txt /source

FROM python:3.11-slim
COPY --from=build /opt/wavebasin /opt/wavebasin
# A new volume takes its owner from the folder that it covers.
RUN useradd --uid 10001 --user-group --home-dir /tmp wavebasin \
    && install -d -o wavebasin -g wavebasin /srv/wavebasin/wavebasin-data \
    && install -d -o wavebasin -g wavebasin -m 700 /srv/wavebasin/secrets
ENV PATH=/opt/wavebasin/bin:$PATH PYTHONUNBUFFERED=1
USER 10001
WORKDIR /srv/wavebasin
# Uploads and exports pass through here, and can be larger than memory allows.
VOLUME /tmp
EXPOSE 8000
CMD ["wavebasin", "--help"]
