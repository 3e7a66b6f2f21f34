# shellcheck shell=bash
# Unpacks Debian's packages of any architecture into a folder. apt gets lists of its own and an
# empty record of what is installed, so this needs no root and changes nothing on the machine.

# usage: start_apt FOLDER ARCH[,ARCH]... [SUITE]
# Without a suite, the machine's own is used. Another comes from the mirror that the machine uses.
start_apt() {
  folder=$1
  mkdir -p "$(dirname "$folder")"
  scratch=$(mktemp -d "$folder.XXXXXX") && trap 'rm -rf "$scratch"' EXIT
  cd "$scratch" || return
  mkdir -p lists/partial archives/partial && touch status
  apt=(apt-get -qq -o "Dir::State::Lists=$PWD/lists" -o "Dir::State::status=$PWD/status"
    -o "Dir::Cache=$PWD" -o "APT::Sandbox::User=$(id -un)" -o Acquire::Retries=3
    -o "APT::Architecture=${2%%,*}" -o "APT::Architectures=$2")
  if [ $# -gt 2 ]; then
    local mirror keys=/usr/share/keyrings/debian-archive-keyring.gpg
    # shellcheck source=/dev/null
    mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' \
      "Release: $(. /etc/os-release && echo "$VERSION_CODENAME")" | sed -n 1p)
    echo "deb [signed-by=$keys] $mirror $3 main" > sources.list
    apt+=(-o "Dir::Etc::SourceList=$PWD/sources.list" -o Dir::Etc::SourceParts=-)
  fi
  "${apt[@]}" update
}

download() { "${apt[@]}" download "$@"; }

# Prints the names of these packages, and of all that they need.
with_dependencies() {
  "${apt[@]}" --simulate --no-install-recommends install "$@" | awk '$1 == "Inst" { print $2 }'
}

# The folder appears whole or not at all, so an interrupted download is never taken for it.
unpack() {
  for deb in *.deb; do dpkg-deb -x "$deb" root; done
  mv -T root "$folder"
}
