# cmake -DFOLDER=... -DNAMES=a,b/c -DOUTPUT=... -P embed_assets.cmake
#
# Writes the source file that defines `console_assets` from the named files of FOLDER.
string(REPLACE "," ";" names "${NAMES}")
set(entries "")
foreach(name IN LISTS names)
    file(SHA256 ${FOLDER}/${name} digest)
    file(READ ${FOLDER}/${name} bytes HEX)
    string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
    string(APPEND entries "        {\"${name}\", \"${digest}\", \"${bytes}\"sv},\n")
endforeach()

file(WRITE ${OUTPUT} "#include \"sidecar/console/assets.h\"

const std::vector<redirect_guard::Asset>& redirect_guard::console_assets() {
    using namespace std::string_view_literals;
    static const std::vector<Asset> assets{
${entries}    };
    return assets;
}
")
