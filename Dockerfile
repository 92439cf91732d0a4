FROM python:3.11-slim

COPY . /src
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src && rm -r /src
# Compiles the solver into the install, so that a worker on the same kind of processor starts in seconds.
RUN python -c "from lotwise import warm_up; warm_up()"

# Any other user will do as well: nothing is written outside /tmp.
USER 10001
WORKDIR /tmp

EXPOSE 8000
CMD ["lotwise", "api", "--host", "0.0.0.0"]
