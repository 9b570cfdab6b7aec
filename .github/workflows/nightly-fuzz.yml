name: Nightly fuzzing

on:
  schedule:
    - cron: '17 2 * * *'
  workflow_dispatch:

permissions:
  contents: read

jobs:
  fuzz:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
        programs: [mir, source]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: 17
      - run: npm ci
      # The run's id is a new seed each night, and the same one in every shard.
      - run: npx gyoji-vm fuzz --seed "$GITHUB_RUN_ID" --shard "$SHARD" --time 1800 $KIND
        env:
          SHARD: ${{ matrix.shard }}/4
          KIND: ${{ matrix.programs == 'source' && '--source' || '' }}
      - uses: actions/upload-artifact@v4
        if: ${{ !success() }}
        with:
          name: findings-${{ matrix.programs }}-${{ matrix.shard }}
          path: fuzz-out
          if-no-files-found: ignore
