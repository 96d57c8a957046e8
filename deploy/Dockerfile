# This image has not been built or run: no Docker engine was available to test it.
# From the project's root: docker build -f deploy/Dockerfile -t modalsplit .
FROM python:3.12-slim
COPY . /source
RUN pip install --no-cache-dir -c /source/constraints.txt /source && rm -r /source && useradd --create-home planner
USER planner
EXPOSE 8501
ENTRYPOINT ["modalsplit", "serve", "--host", "0.0.0.0", "--port", "8501"]
