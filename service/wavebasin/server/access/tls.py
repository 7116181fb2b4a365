"""The server's TLS certificate."""

import datetime
import ipaddress
import socket
import ssl
from pathlib import Path

import psutil

from wavebasin.model.basin import Server
from wavebasin.model.errors import InputError
from wavebasin.server.access.hosts import own_names
from wavebasin.server.access.tokens import write_secret

CERTIFICATE = "tls.crt"
KEY = "tls.key"
VALID_DAYS = 820  # Apple's systems refuse more than 825


def checked_certificate(folder: Path) -> tuple[Path, Path]:
    """The certificate and its key, once it is sure that they can be served."""
    certificate, key = folder / CERTIFICATE, folder / KEY
    try:
        # Without a password, a locked key would make OpenSSL wait at a prompt.
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
    except OSError as error:
        cause = "not a matching pair" if isinstance(error, ssl.SSLError) else error.strerror
        raise InputError(
            f"{folder}: tls = true needs {CERTIFICATE} and {KEY}, as PEM with no password"
            f" ({cause}). `wavebasin secrets --config FILE` makes them if both are absent."
        ) from None
    return certificate, key


def create_certificate(folder: Path, server: Server) -> None:
    """Self-signed, and no authority: trusting it vouches for this server alone."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec

    def entry(name: str) -> x509.GeneralName:
        try:
            return x509.IPAddress(ipaddress.ip_address(name))
        except ValueError:
            return x509.DNSName(name)

    key = ec.generate_private_key(ec.SECP256R1())
    public = key.public_key()
    serial = x509.random_serial_number()
    # Clients look a trusted certificate up by its subject, so two basins must not share one.
    subject = x509.Name.from_rfc4514_string(f"CN=wavebasin {serial % 2**32:08x}")
    start = datetime.datetime.now(datetime.UTC) - datetime.timedelta(days=1)  # clocks differ
    certificate = (
        x509.CertificateBuilder(subject, subject, public, serial)
        .not_valid_before(start)
        .not_valid_after(start + datetime.timedelta(days=VALID_DAYS))
        .add_extension(x509.SubjectAlternativeName(map(entry, _names(server))), critical=False)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(x509.ExtendedKeyUsage([x509.OID_SERVER_AUTH]), critical=False)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(public), critical=False)
        .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(public), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    write_secret(folder / KEY, key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain))
    write_secret(folder / CERTIFICATE, certificate.public_bytes(pem))


def _names(server: Server) -> list[str]:
    """All by which this machine may be called, since `--host` can differ from the file's."""
    addresses = {
        address.address.partition("%")[0]
        for interface in psutil.net_if_addrs().values()
        for address in interface
        if address.family in (socket.AF_INET, socket.AF_INET6)
    }
    on_network = server.model_copy(update={"host": "0.0.0.0"})
    names = {"localhost", "127.0.0.1"} | addresses | own_names(server) | own_names(on_network)
    return sorted(name for name in names if name.isascii())
