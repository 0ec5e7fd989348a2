name: xqtc
description: Prove that each XQuery gives valid output for every valid input, and show the faults in code scanning.

inputs:
  arguments:
    description: Further arguments of "xqtc check", separated by spaces or lines.
    default: ""
  working-directory:
    description: The folder to check.
    default: .
  upload:
    description: 'Whether to upload the findings to code scanning, which needs "security-events: write".'
    default: "true"
  fail-on-unknown:
    description: Whether a query that is neither proved nor broken fails the step.
    default: "false"

outputs:
  status:
    description: The exit status of xqtc. 0 is valid, 1 invalid, 2 unusable and 3 unknown.
    value: ${{ steps.check.outputs.status }}
  sarif:
    description: The path of the SARIF log.
    value: ${{ steps.check.outputs.sarif }}

runs:
  using: composite
  steps:
    - uses: actions/setup-go@v5
      with:
        go-version-file: ${{ github.action_path }}/go.mod
        cache: false

    - name: Build xqtc at the action's own commit
      shell: bash
      env: { CGO_ENABLED: "0" }
      run: go build -C "$GITHUB_ACTION_PATH" -trimpath -o "$RUNNER_TEMP/xqtc-bin/" ./cmd/xqtc

    - name: Check
      id: check
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        ARGUMENTS: ${{ inputs.arguments }}
      run: |
        read -r -d '' -a arguments <<<"$ARGUMENTS" || true
        xqtc=$RUNNER_TEMP/xqtc-bin/xqtc sarif=$RUNNER_TEMP/xqtc.sarif status=0
        "$xqtc" check "${arguments[@]}" --format sarif >"$sarif" || status=$?
        "$xqtc" check "${arguments[@]}" || true # for the job's log, from the cache
        echo "status=$status" >>"$GITHUB_OUTPUT"
        if [[ -s $sarif ]]; then echo "sarif=$sarif" >>"$GITHUB_OUTPUT"; fi

    - if: inputs.upload == 'true' && steps.check.outputs.sarif != ''
      uses: github/codeql-action/upload-sarif@v3
      with:
        sarif_file: ${{ steps.check.outputs.sarif }}
        category: xqtc/${{ inputs.working-directory }}

    - name: Give the verdict
      shell: bash
      env:
        STATUS: ${{ steps.check.outputs.status }}
        FAIL_ON_UNKNOWN: ${{ inputs.fail-on-unknown }}
      run: '[[ $STATUS == 3 && $FAIL_ON_UNKNOWN != true ]] || exit "$STATUS"'
