FROM python:3.12-slim

# For Chinese, Japanese and Korean text in PDFs and charts.
RUN apt-get update && apt-get install -y --no-install-recommends fonts-noto-cjk && rm -rf /var/lib/apt/lists/*

WORKDIR /opt/alt-planner
COPY requirements.txt requirements-dev.txt ./
# With Dask, at the version that the tests use, so that the image can be a cluster's client or worker.
RUN pip install --no-cache-dir -r requirements.txt -c requirements-dev.txt distributed
COPY . .
RUN pip install --no-cache-dir --no-deps . \
    && useradd --create-home --uid 10001 planner \
    && install -d -o planner -m 700 /data

USER planner
WORKDIR /home/planner
# Kernels are compiled for the processor that runs them, so their cache is in the volume and not in the image.
ENV ALTPLAN_DATA_DIR=/data ALTPLAN_CACHE_DIR=/data/compiled
VOLUME /data
EXPOSE 8501
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8501); c.request('GET', '/_stcore/health'); exit(c.getresponse().status != 200)"]
CMD ["altplan", "serve", "--address", "0.0.0.0", "--port", "8501", "--no-browser"]
