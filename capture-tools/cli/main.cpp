#include <CLI/CLI.hpp>
#include <exception>

#include "common/error.h"

namespace rfidwire {
namespace {

int run(int argc, char** argv) {
    CLI::App app{"Records, replays, imports and compares the serial traffic of RFID readers.", "rfidwire"};
    app.set_version_flag("--version", "rfidwire " RFIDWIRE_VERSION);
    app.require_subcommand(1);
    int status = kExitFine;
    try {
        app.parse(argc, argv);
    } catch (const CLI::Success& help) {
        return app.exit(help);
    } catch (const CLI::ParseError& error) {
        throw Error("{}; see rfidwire --help", error.what());
    }
    return status;
}

}  // namespace
}  // namespace rfidwire

int main(int argc, char** argv) {
    try {
        return rfidwire::run(argc, argv);
    } catch (const std::exception& error) {
        rfidwire::report(error.what());
        return rfidwire::kExitError;
    }
}
