# Copy to .gitlab-ci.yml, and build_models.sh to the top of the repository.
# requirements.txt names the modelgen to use: a wheel, or a Git URL with a tag.
stages: [build, release]

build:
  stage: build
  # Debian 12 fixes ngspice at release 39, so that results change only when the repository does.
  image: python:3.11-bookworm
  timeout: 1h
  before_script:
    - apt-get update
    - apt-get install --yes --no-install-recommends libngspice0 binutils
    - pip install --requirement requirements.txt
  script:
    - sh build_models.sh
  artifacts:
    when: always
    expire_in: 30 days
    paths: [build/, dist/]
    reports:
      junit: build/*/junit.xml

release:
  stage: release
  image: python:3.11-bookworm
  needs: [build]
  rules:
    - if: $CI_COMMIT_TAG =~ /^v/
  script:
    - |
      for archive in dist/*.tar.gz; do
        curl --fail --header "JOB-TOKEN: $CI_JOB_TOKEN" --upload-file "$archive" \
          "$CI_API_V4_URL/projects/$CI_PROJECT_ID/packages/generic/models/$CI_COMMIT_TAG/$(basename "$archive")"
      done
