import { useState } from "preact/hooks";
import { tokenWanted } from "../api/http";
import { access, signIn, signOut } from "../state/access";
import { froudeScale, muted, theme, userName } from "../state/settings";
import { soundBlocked } from "../state/tone";
import { type Entries, Field, Form } from "../ui/form";
import { Choice, Dialog } from "../ui/parts";

export function Sound() {
  if (soundBlocked.value && !muted.value) {
    // Any click lets the page sound, so this one needs no handler.
    return <button class="attention">Allow sound</button>;
  }
  return (
    <button
      class={muted.value ? "attention" : undefined}
      title="The alarm tone in this browser"
      onClick={() => (muted.value = !muted.value)}
    >
      {muted.value ? "Unmute" : "Mute"}
    </button>
  );
}

export function SignIn() {
  return (
    <Dialog title="Sign in" onClose={() => (tokenWanted.value = false)}>
      <p class="note">
        One token lets you view, and another lets you operate. Whoever set up this server has them.
      </p>
      <Form submit="Sign in" onSubmit={(entries) => signIn(entries.text("token")!)}>
        <Field label="Token" name="token" secret required wide />
      </Form>
    </Dialog>
  );
}

export function Settings() {
  const [open, setOpen] = useState(false);
  const close = () => setOpen(false);
  function apply(entries: Entries) {
    froudeScale.value = entries.scale("scale") ?? 1;
    userName.value = entries.text("user") ?? "";
    close();
  }
  function changeToken() {
    close();
    tokenWanted.value = true;
  }
  return (
    <>
      <button onClick={() => setOpen(true)}>Settings</button>
      {open && (
        <Dialog title="Settings of this browser" onClose={close}>
          <Choice<typeof theme.value>
            label="Theme"
            options={[
              ["system", "As the system"],
              ["light", "Light"],
              ["dark", "Dark"],
            ]}
            value={theme.value}
            onChange={(chosen) => (theme.value = chosen)}
          />
          {access.value?.required && (
            <div class="row">
              <span>Signed in to {access.value.role ?? "nothing"}.</span>
              <button onClick={changeToken}>Change token</button>
              <button onClick={signOut}>Sign out</button>
            </div>
          )}
          <Form submit="Apply" onSubmit={apply} onCancel={close}>
            <Field
              label="Your name, for the log of changes"
              name="user"
              initial={userName.value}
              wide
            />
            <Field label="Froude scale" name="scale" initial={`1:${froudeScale.value}`} />
            <p class="note">
              At a scale such as 1:25, results and reports show prototype values. What you type, the
              run's clock, calibration and planning stay at model scale, and are marked so.
            </p>
          </Form>
        </Dialog>
      )}
    </>
  );
}
