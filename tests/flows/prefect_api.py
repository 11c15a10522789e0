"""What the tests ask of a Prefect server that they have started."""

import httpx

from tests.processes import eventually


class Patient(httpx.HTTPTransport):
    """Asks again, as Prefect's own client does, while the server says that its database is busy."""

    def handle_request(self, request):
        def answer():
            reply = httpx.HTTPTransport.handle_request(self, request)
            reply.read()
            return None if reply.status_code == httpx.codes.SERVICE_UNAVAILABLE else reply

        return eventually(answer)


class Api:
    def __init__(self, url, auth=None):
        self.url = url
        self.client = httpx.Client(
            base_url=f"{url}/api", auth=auth, transport=Patient(), trust_env=False, timeout=60
        )

    def post(self, path, **body):
        reply = self.client.post(path, json=body).raise_for_status()
        return reply.json() if reply.content else None

    def is_up(self):
        try:
            return self.client.get("/health").is_success
        except httpx.TransportError:
            return False

    def deployments(self):
        return {each["name"]: each for each in self.post("/deployments/filter")}

    def subflows(self, run_id):
        parent = {"parent_flow_run_id": {"any_": [run_id]}}
        return self.post("/flow_runs/filter", flow_runs=parent, sort="START_TIME_ASC")

    def tasks(self, run_id):
        return self.post("/task_runs/filter", flow_runs={"id": {"any_": [run_id]}})

    def artifacts(self, run_id):
        found = self.post("/artifacts/filter", artifacts={"flow_run_id": {"any_": [run_id]}})
        return {each["key"]: each for each in found}

    def finished_run(self, deployment):
        """Wait for a run of this deployment to end, well or badly."""
        ended = {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}
        which = {"id": {"any_": [deployment["id"]]}}
        return eventually(
            lambda: self.post("/flow_runs/filter", deployments=which, flow_runs=ended)
        )[0]
