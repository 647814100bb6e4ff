package io.thermocline.csi.node;

import io.grpc.stub.StreamObserver;
import io.thermocline.csi.protocol.Calls;
import io.thermocline.csi.protocol.Driver;
import io.thermocline.csi.registration.v1.InfoRequest;
import io.thermocline.csi.registration.v1.PluginInfo;
import io.thermocline.csi.registration.v1.RegistrationGrpc;
import io.thermocline.csi.registration.v1.RegistrationStatus;
import io.thermocline.csi.registration.v1.RegistrationStatusResponse;
import java.nio.file.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells a kubelet where the plugin's socket is, which saves the node pod a registrar sidecar. */
public final class RegistrationService extends RegistrationGrpc.RegistrationImplBase {
  private static final Logger LOG = LoggerFactory.getLogger(RegistrationService.class);

  private final Calls calls = new Calls();
  private final PluginInfo info;

  public RegistrationService(Path kubeletSocket) {
    info =
        PluginInfo.newBuilder()
            .setType("CSIPlugin")
            .setName(Driver.NAME)
            .setEndpoint(kubeletSocket.toString())
            .addSupportedVersions("1.0.0")
            .build();
  }

  @Override
  public void getInfo(InfoRequest request, StreamObserver<PluginInfo> caller) {
    calls.answer(caller, () -> info);
  }

  @Override
  public void notifyRegistrationStatus(
      RegistrationStatus status, StreamObserver<RegistrationStatusResponse> caller) {
    if (status.getPluginRegistered()) {
      LOG.info("Registered with the kubelet");
    } else {
      LOG.error(
          "The kubelet did not register the driver, and will try again. Check that it can reach {}: {}",
          info.getEndpoint(),
          status.getError());
    }
    calls.answer(caller, RegistrationStatusResponse::getDefaultInstance);
  }
}
