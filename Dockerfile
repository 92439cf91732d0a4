FROM python:3.11-slim

RUN useradd --create-home --uid 10001 lotwise
COPY . /src
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src && rm -r /src

USER 10001
WORKDIR /home/lotwise
ENV NUMBA_CACHE_DIR=/home/lotwise/.cache/numba
# Compiles the solver, so that a worker on the same kind of processor starts in seconds.
RUN python -c "from solver_core.solve import warm_up; warm_up()"

EXPOSE 8000
CMD ["lotwise", "api", "--host", "0.0.0.0"]
