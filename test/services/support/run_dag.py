"""Runs a DAG with Airflow's own task logic and prints the states. A stand-in fails or passes in place of each pod."""

import json
import sys

from airflow.dag_processing.dagbag import DagBag
from airflow.providers.cncf.kubernetes.operators.pod import KubernetesPodOperator
from airflow.utils import db

folder, dag_id, cases = sys.argv[1], sys.argv[2], json.loads(sys.argv[3])
failing = []


def stand_in(self, context):
    if self.task_id in failing:
        raise RuntimeError("the pod failed")


KubernetesPodOperator.execute = stand_in
db.initdb()
dag = DagBag(folder).dags[dag_id]
for task in dag.tasks:
    task.retries = 0
results = []
for case in cases:
    failing[:] = case["failing"]
    run = dag.test(run_conf=case.get("params"))
    results.append({"run": run.state, "tasks": {each.task_id: each.state for each in run.get_task_instances()}})
print(json.dumps(results))
