# Scheduled deployments for your own Prefect server; docs/operating.md has the steps.
# They run the installed package, so nothing is pulled. Set FAIRPREMIA_HOME to an absolute path
# before `prefect deploy --all`. They have no concurrency limit, whose slot a killed run would keep:
# the home's lock makes runs take turns.
name: fairpremia
prefect-version: 3.9.8
build: []
push: []
pull: []

definitions:
  work_pool: &work_pool
    name: fairpremia
    job_variables:
      env:
        DO_NOT_TRACK: "1"
        GX_ANALYTICS_ENABLED: "false"
        PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
        PREFECT_SERVER_ANALYTICS_ENABLED: "false"

deployments:
  - name: weekday-inbox
    description: Read new files, price every bank, and publish a version.
    entrypoint: fairpremia.flows.run:run
    parameters:
      home: "{{ $FAIRPREMIA_HOME }}"
    schedules:
      - cron: "0 7 * * 1-5"
        timezone: America/New_York
    work_pool: *work_pool

  - name: weekday-download
    description: Fetch public data into the inbox, then run.
    entrypoint: fairpremia.flows.download:download_and_run
    parameters:
      home: "{{ $FAIRPREMIA_HOME }}"
    schedules:
      - cron: "0 6 * * 1-5"
        timezone: America/New_York
    work_pool: *work_pool
