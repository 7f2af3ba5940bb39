"""The real UI and daemon, reached as the browser reaches them."""

from contextlib import contextmanager, suppress
from dataclasses import dataclass

import requests

from tests.processes import free_port, started, wait_for

REPOSITORY = {"repositoryLocationName": "ghg_assets", "repositoryName": "__repository__"}


@dataclass
class DagsterUi:
    url: str

    def ask(self, query, **variables):
        with requests.Session() as session:
            session.trust_env = False
            answer = session.post(
                f"{self.url}/graphql", json={"query": query, "variables": variables}, timeout=120
            )
        assert "errors" not in answer.json(), answer.text
        return answer.json()["data"]

    def is_up(self):
        with suppress(requests.ConnectionError):
            nodes = self.ask("{ assetNodes { id } }")["assetNodes"]
            return bool(nodes)

    def runs(self):
        found = self.ask(
            "{ runsOrError { ... on Runs { results { id jobName status tags { key value } } } } }"
        )
        runs = found["runsOrError"]["results"]
        return [run | {"tags": {tag["key"]: tag["value"] for tag in run["tags"]}} for run in runs]

    def backfill(self, job, years):
        launched = self.ask(
            "mutation($params: LaunchBackfillParams!) { launchPartitionBackfill(backfillParams: $params) "
            "{ ... on LaunchBackfillSuccess { backfillId } ... on Error { message } } }",
            params={
                "selector": {"partitionSetName": f"{job}_partition_set", "repositorySelector": REPOSITORY},
                "partitionNames": [str(year) for year in years],
            },
        )["launchPartitionBackfill"]
        assert "backfillId" in launched, launched
        return launched["backfillId"]

    def backfill_status(self, backfill_id):
        return self.ask(
            "query($id: String!) { partitionBackfillOrError(backfillId: $id) "
            "{ ... on PartitionBackfill { status } } }",
            id=backfill_id,
        )["partitionBackfillOrError"]["status"]


@contextmanager
def dagster_ui(folder, log, **env):
    port = free_port()
    with started(log, "ui", folder, "--port", port, **env) as process:
        ui = DagsterUi(f"http://127.0.0.1:{port}")
        wait_for(lambda: process.poll() is not None or ui.is_up(), pause=1)
        assert process.poll() is None, log.read_text()
        yield ui
